return family.complex_triple_jump {
  source = "Chambers; as tabulated in uofs-simlab/pythOS",
  order = 4,
  base = splitting {symmetric = true, flows = {{"C", "1/2"}, {"B", "1/2"}, {"A", 1}}},
}
