"""Plan a factory's wireless mesh network from a typed spec."""
