# HGA and HGP on two files from each of Meisel and Bierwirth's sets.
problem:
  type: qcsp
  instances:
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/A-n[24]0-03.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/B-n[57]0-03.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/C-n[79]5-03.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/D-f[28]0-cl2-03.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/E-d[89]0-03.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/F-q[35]-03.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/G-s[03]-03.txt
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms: {hga: hga, hgp: hgp}
budget: {seconds: 10, target: reference}
seeds: 3
