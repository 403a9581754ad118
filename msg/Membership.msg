# Who is in the group. Receivers keep the greatest, compared field by field.

uint32 version  # Grows with each change. At 0 the scenario's members hold, and the rest is empty.
float64 issued  # s of run time
bool changing   # A change is under way, and the members before it still count too
uint8[] roles   # For each agent, a sum of: 1 no member, 2 a member before the change, 4 on its way to park,
                # 8 stands among the others, 16 taken away, 32 left for its battery, 64 not replaced yet
