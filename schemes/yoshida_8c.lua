return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 8,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "0.629030650210427818049",
    "1.36934946416874222370",
    "-1.06458714789183904181",
    "1.66335809963311356298",
    "-1.67896928259637402925",
    "-1.55946803821449795876",
    "0.311790812418431890510",
    "1.6589908845439910692",
  },
}
