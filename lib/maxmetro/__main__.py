from maxmetro.cli import main

main()
