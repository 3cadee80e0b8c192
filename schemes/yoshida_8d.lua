return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 8,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "0.914844246229642658287",
    "0.253693336566286009974",
    "-1.44485223686030647660",
    "-0.158240635368502468458",
    "1.93813913762291232471",
    "-1.96061023297558163691",
    "0.102799849392219431139",
    "1.7084530707866603157",
  },
}
