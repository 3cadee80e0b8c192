return splitting {
  source = "Ruth 1983; as tabulated in LLNL/sundials",
  order = 3,
  pattern = "BA",
  b = {"7/24", "3/4", "-1/24"},
  a = {"2/3", "-2/3", "1"},
}
