return family.complex_double_jump {
  source = "Chambers; as tabulated in uofs-simlab/pythOS",
  order = 3,
  base = use "strang_aba",
}
