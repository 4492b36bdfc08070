"""Follow the logs as they grow, and tell the operator of incidents while they are on."""
