/* A Promela model of members.py and of the master's part in it, for Spin. docs/proof.md says what
 * it proves: whatever is lost or late, no two parts of a cut swarm both have their majorities.
 *
 * A set of agents is a mask of bits. A membership is its place in the order of issue.
 */

#ifndef AGENTS
#define AGENTS 4
#endif
#ifndef VERSIONS
#define VERSIONS 4   /* that may be issued */
#endif
#ifndef CRASHES
#define CRASHES 1    /* restarts, of agents and the master together */
#endif

#define ALL ((1 << AGENTS) - 1)
#define HAS(set, i) ((set) >> (i) & 1)
#define COUNT(s) (HAS(s, 0) + HAS(s, 1) + HAS(s, 2) + HAS(s, 3) + HAS(s, 4))
#define FIRST(s) ((s) & (0 - (s)))

/* ---- The rules ---------------------------------------------------------------------------- */

byte current[VERSIONS + 1], before[VERSIONS + 1];
byte held[AGENTS];  /* the membership that each agent has */
byte abstaining;    /* those that have restarted, and not heard the master since */
byte master;        /* the membership that the master has */
byte confirmed;     /* those whose last status showed it */
byte removed;       /* those that have been taken away */
bool own = true;    /* whether the master has begun the run, or issued a membership itself */
byte issued, crashes;

#define is_majority(voters, heard) \
  (2 * COUNT((voters) & (heard)) + ((FIRST(voters) & (heard)) > 0) > COUNT(voters))
#define has_quorum(m, heard) (is_majority(current[m], heard) && is_majority(before[m], heard))
#define newer(m, n) ((m) > (n))
#define changing (current[master] != before[master])
#define may_change (has_quorum(master, confirmed) && (own || !changing))

inline issue(members, former) {
  issued++;
  current[issued] = members; before[issued] = former;
  master = issued; confirmed = 0; own = true;
  printf("issue %d: members %d, before %d\n", issued, current[issued], before[issued])
}

/* ---- The world ---------------------------------------------------------------------------- */

hidden byte cut, side, i, newest, moving, one_part_moves;
byte a, m;

/* Within a part, beacons pass on the newest membership. */
inline check_every_cut() {
  for (cut : 1 .. ALL / 2) {
    moving = 0;
    side = cut & ~removed;
    do
    :: newest = 0;
       for (i : 0 .. AGENTS - 1) {
         newest = (HAS(side, i) && newer(held[i], newest) -> held[i] : newest)
       };
       moving = moving + (side && has_quorum(newest, side & ~abstaining));
       if
       :: side & cut -> side = ALL & ~cut & ~removed
       :: else -> break
       fi
    od;
    one_part_moves = (moving < 2);
    assert(one_part_moves)
  }
}

inline choose(x, least, most) {
  x = least;
  do
  :: x < most -> x++
  :: break
  od;
  skip
}

active proctype world() {
  atomic { choose(m, 1, ALL); current[0] = m; before[0] = m; m = 0 };
  do
  :: atomic {
       choose(a, 0, AGENTS - 1);
       if
       :: HAS(removed, a)
       :: !HAS(removed, a) ->  /* A beacon brings it what another holds. */
          choose(m, 0, AGENTS - 1);
          held[a] = (newer(held[m], held[a]) -> held[m] : held[a])
       :: !HAS(removed, a) ->  /* It hears the master. */
          held[a] = (newer(master, held[a]) -> master : held[a]);
          abstaining = abstaining & ~(1 << a)
       :: !HAS(removed, a) && newer(held[a], master) ->  /* The master hears it, and learns. */
          master = held[a]; confirmed = 1 << a
       :: !HAS(removed, a) && held[a] == master ->
          confirmed = confirmed | 1 << a
       :: issued < VERSIONS && !HAS(removed, a) && current[master] != 1 << a && may_change ->
          /* It leaves or joins, also during a change. */
          issue(current[master] ^ 1 << a, before[master])
       :: issued < VERSIONS && changing && may_change ->
          issue(current[master], current[master])
       :: issued < VERSIONS && !own && has_quorum(master, confirmed) ->
          /* A restarted master outbids whatever the last has issued to a few. */
          issue(current[master], before[master])
       :: issued < VERSIONS && !HAS(removed, a) && current[master] != 1 << a && (own || may_change) ->
          /* It is taken away. */
          removed = removed | 1 << a; held[a] = 0; m = before[master] & ~(1 << a);
          m = (m -> m : current[master] & ~(1 << a));
          issue(current[master] & ~(1 << a), m)
       :: crashes < CRASHES && !HAS(removed, a) ->  /* It restarts. */
          crashes++; held[a] = 0; abstaining = abstaining | 1 << a
       :: crashes < CRASHES && !HAS(removed, a) ->  /* The master restarts, and hears it first. */
          crashes++; master = held[a]; confirmed = 1 << a; own = false
       fi;
       d_step { check_every_cut(); a = 0; m = 0 }
     }
  od
}
