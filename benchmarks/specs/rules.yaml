# Plain dispatching rules on the Meisel-Bierwirth files. The trained rule is added to them.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/meisel-bierwirth/*.txt"]
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms:
  nearest: &rule {type: formula, evaluator: qcsp-rule, rule: -D}
  longest: {<<: *rule, rule: P}
  shortest: {<<: *rule, rule: -P}
  most-work-waiting: {<<: *rule, rule: P + HWL}
  busiest-area: {<<: *rule, rule: LWL}
budget: {evaluations: 1}
