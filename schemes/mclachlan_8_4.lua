return splitting {
  source = "McLachlan 1995; as tabulated in WaveBlocks/WaveBlocksND",
  order = 4, effective_order = {8, 4},
  pattern = "ABA", symmetric = true,
  a = {
    "0.07534696026989288842",
    "0.51791685468825678230",
    "-0.09326381495814967072",
  },
  b = {
    "0.19022593937367661925",
    "0.84652407044352625706",
    "-1.07350001963440575260",
  },
}
