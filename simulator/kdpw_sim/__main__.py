from kdpw_sim.cli import main

main()
