return family.triple_jump {
  source = "Candy, Rozmus 1991; as tabulated in LLNL/sundials",
  order = 4,
  base = use "strang_aba",
}
