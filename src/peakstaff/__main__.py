from peakstaff.cli import main

main()
