"""Find the front: the swarm, its refinement and the floor under the cost."""
