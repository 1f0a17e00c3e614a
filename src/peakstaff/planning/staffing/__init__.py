"""From a forecast to servers: formulas, margins and the search for groups that share queues."""
