return splitting {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 4,
  assume = {"[B,[B,[B,A]]]"},
  pattern = "ABA", symmetric = true,
  a = {
    "0.18819521776883821787",
    "-0.021528551102171551201",
    "0.66666666666666666667",
  },
  b = {"1", "-0.5"},
}
