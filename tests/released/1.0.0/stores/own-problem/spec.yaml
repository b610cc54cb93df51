plugins: [../../plugins/shop.py]
problem: {type: shop, instances: [../../plugins/jobs.txt]}
algorithms:
  preset: default
  hybrid: shop-alternate
  cooled: {type: shop-offspring, improve: shop-cooled}
  scripted:
    type: shop-offspring
    evaluator: shop-scores
    mutation: {type: shop-scripted, function: "../../plugins/shop_script.py:mirror"}
budget: {evaluations: 5, per_item: true}
