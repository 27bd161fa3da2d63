from wheelpack._launcher import main

main()
