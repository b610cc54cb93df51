# Iterated greedy from NEH's order, with a descent on the partial order too (Dubois-Lacoste, Pagnozzi and Stützle, 2017).
type: iterated-greedy
removed: 2
partial_descent: true
temperature: 0.04
