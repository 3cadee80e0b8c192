return composition {
  source = "As tabulated in alejandro-escorihuela/pymplectic",
  order = 6,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "0.116900037554661284389 + 0.043428254616060341762i",
    "0.12955910128208826275 - 0.12398961218809259330i",
    "0.18653249281213381780 + 0.00310743071007267534i",
    "0.134016736702233270122 + 0.154907853723919152396i",
  },
}
