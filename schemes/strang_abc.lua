return splitting {
  source = "Strang; as tabulated in uofs-simlab/pythOS",
  order = 2,
  symmetric = true,
  flows = {{"A", "0.5"}, {"B", "0.5"}, {"C", "1"}},
}
