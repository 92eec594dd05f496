/* Prints the threads that each rank would use. */
#include "parallel/launch.h"

int main(void) {
    KestrelTeam *team = NULL;
    if (!kestrel_team_launch(&team, NULL)) {
        return 1;
    }
    g_print("%d\n", kestrel_team_default_threads(team));
    kestrel_team_finish(team);
    return 0;
}
