"""The floor under the cost: a mixed-integer relaxation, solved by branch and cut."""
