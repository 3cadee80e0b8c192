return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 8,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "1.04242620869970426435",
    "1.82020630970698006933",
    "0.157739928123708321343",
    "2.44002732616634406382",
    "-0.00716989419709533209981",
    "-2.44699182370424588929",
    "-1.61582374150065378479",
    "-1.7808286265894834253",
  },
}
