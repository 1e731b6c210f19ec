"""Other series' recent moves, as far as they were known at each of a follower's dates."""
