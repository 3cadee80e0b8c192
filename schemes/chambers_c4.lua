return family.complex_triple_jump {
  source = "Chambers; as tabulated in uofs-simlab/pythOS",
  order = 4,
  base = use "strang_aba",
}
