"""The rules that use no enclosure: logic, algebra, calculus and probability."""
