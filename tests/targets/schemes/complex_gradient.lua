return composition {order = 5, base = use "gradient",
  gamma = {"1/2 + i*sin(pi/5)/(2 + 2*cos(pi/5))", "rest"}}
