return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 6,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "1.43984816797678309102",
    "0.00426068187079201616",
    "-2.13228522200145152088",
    "2.37635274430775282740",
  },
}
