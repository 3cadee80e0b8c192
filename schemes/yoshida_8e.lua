return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 8,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "1.30300165757516838484",
    "0.107990467718098279648",
    "-2.04809795883490205633",
    "0.00536018921375238082832",
    "-0.0719180053650705075005",
    "2.52778927318028339169",
    "0.0227738840126312259937",
    "-2.6937990149999221983",
  },
}
