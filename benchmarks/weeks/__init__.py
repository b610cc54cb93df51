"""A planner's weeks: invented call lists, a checker in clock time, and the tables made with them."""
