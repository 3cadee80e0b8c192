return combination {order = 4, terms = {{"1/2", use "chambers_c3"}, {"1/2", conjugate(use "chambers_c3")}}}
