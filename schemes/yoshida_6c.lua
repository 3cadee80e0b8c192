return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 6,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "1.44778256239929793290",
    "-2.14403531630538931060",
    "0.00152886228424927025338",
    "2.38944778324368421490",
  },
}
