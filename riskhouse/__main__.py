from riskhouse.cli import main

main()
