-- For Langevin dynamics: A is the drift, B the kick, and C the Ornstein-Uhlenbeck flow O.
return splitting {
  title = "OBABO",
  source = "Classical",
  order = 2,
  symmetric = true,
  flows = {{"C", "1/2"}, {"B", "1/2"}, {"A", 1}},
}
