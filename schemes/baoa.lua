-- For Langevin dynamics: A is the drift, B the kick, and C the Ornstein-Uhlenbeck flow O.
return splitting {
  title = "BAOA",
  source = "Classical",
  order = 1,
  flows = {{"B", 1}, {"A", "1/2"}, {"C", 1}, {"A", "1/2"}},
}
