return splitting {
  source = "McLachlan, Atela 1992; as tabulated in LLNL/sundials",
  order = 2,
  pattern = "BA",
  b = {"1 - sqrt(2)/2", "sqrt(2)/2"},
  a = {"sqrt(2)/2", "1 - sqrt(2)/2"},
}
