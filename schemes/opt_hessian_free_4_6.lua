return splitting {
  source = "splitgen design --pattern BAB --stages 6 --order 4 --assume '[B,[B,[B,A]]]' --hessian-free --a real --b real --hold gradient2=0,gradient3=0,gradient4=0 --minimise both_scores --step 0.15 --starts 600 --seed 1",
  order = 4,
  hessian_free_order = 4,
  assume = {"[B,[B,[B,A]]]"},
  digits = 40,
  symmetric = true,
  flows = {
    {"B", "0.0813011067753339877440846823030775917207228", gradient = "6.96764274665460457770757288829113674934164e-05"},
    {"A", "0.24419365937310329365493946497199082565744"},
    {"B", "0.394919835401244689489177829102495947354695"},
    {"A", "0.595352939201216106962977488181541299508972"},
    {"B", "-0.0390394618948027626597486194873860357502527"},
    {"A", "rest"},
    {"B", "rest"},
  },
}
