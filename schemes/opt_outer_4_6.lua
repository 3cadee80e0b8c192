return splitting {
  source = "splitgen design --pattern ABA --stages 6 --order 4 --assume '[B,[B,[B,A]]]' --hessian-free --a real --b real --hold gradient1=0,gradient3=0 --minimise both_scores --step 0.4 --epsilon 0.03 --starts 300 --seed 1",
  order = 4,
  hessian_free_order = 4,
  assume = {"[B,[B,[B,A]]]"},
  digits = 40,
  symmetric = true,
  flows = {
    {"A", "0.0522750687656773273861020036325715247462093"},
    {"B", "0.129271507454781160706593181916208574909238"},
    {"A", "0.180748709760954413760995172966624772466769"},
    {"B", "0.206510421051679337451510917451897857094187", gradient = "0.000652018734210193660918294017397361647977963"},
    {"A", "0.187629174221821941730851443478024850730639"},
    {"B", "rest"},
    {"A", "rest"},
  },
}
