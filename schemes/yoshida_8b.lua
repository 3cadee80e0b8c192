return composition {
  source = "Yoshida 1990; as tabulated in mockingbirdnest/Principia",
  order = 8,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "1.48819229202921310080",
    "-2.33864815101041943098",
    "2.89105148972198900311",
    "-2.89688250330423987105",
    "0.00378039588362668223674",
    "2.89195744315817391244",
    "-0.00169248587771706559145",
    "-3.0755169612012526619",
  },
}
