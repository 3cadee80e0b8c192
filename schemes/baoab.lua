-- For Langevin dynamics: A is the drift, B the kick, and C the Ornstein-Uhlenbeck flow O.
return splitting {
  title = "BAOAB",
  source = "Leimkuhler, Matthews 2013; as credited by ASE",
  order = 2,
  symmetric = true,
  flows = {{"B", "1/2"}, {"A", "1/2"}, {"C", 1}},
}
