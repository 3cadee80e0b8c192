return family.gauss {
  source = "McLachlan 1995; as tabulated in WaveBlocks/WaveBlocksND",
  order = 2, effective_order = {10, 2},
  stages = 5,
}
