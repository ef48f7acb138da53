"""The core in float64, stage for stage under the names that native/ uses. It shares no arithmetic with it."""
