from riskhouse._cli import main

main()
