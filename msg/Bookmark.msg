# How far a mission has come. The agents keep it for a master that restarts.

uint32 number    # Missions so far; 0 is none
uint32 ending    # 0 it goes on, 1 lost with the master, 2 ended by an operator, 3 done
uint32 lap       # From 0
uint32 step      # From 0, within the lap
float64 elapsed  # s of the step's own time
uint32 mission   # Hash of the mission
