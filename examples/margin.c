/* The line-of-sight margin of two satellites over a day, from generated C alone.
 *
 *   satvis generate j2 --target c --out j2-in-c
 *   cc -std=c99 -I j2-in-c examples/margin.c j2-in-c/kernels.c -lm -o margin
 */
#include <math.h>
#include <stdio.h>

#include "kernels.h"

#define DEGREE (3.14159265358979323846 / 180.0)

typedef struct {
    double a_km, e, i_rad, raan_rad, argp_rad, mean_anomaly_rad; /* mean elements at t = 0 */
} Orbit;

/* x, y, z and the distance to the horizon, in km */
static void locate(const Orbit *orbit, double t_s, double place[4])
{
    const double gap = 1.0 - orbit->e;
    double rates[3], polar[2], mean_anomaly, anomaly, horizon_squared;

    j2_secular_rates(orbit->a_km, orbit->e, orbit->i_rad, rates);
    anomaly = mean_anomaly = orbit->mean_anomaly_rad + rates[2] * t_s;
    for (int step = 0; step < 4; step++) /* enough up to e = 0.8 */
        j2_elliptic_step(anomaly, mean_anomaly, orbit->e, &anomaly);
    j2_elliptic_polar(anomaly, orbit->a_km * gap, orbit->e, gap, polar);
    j2_position(polar[0], orbit->i_rad, orbit->raan_rad + rates[0] * t_s,
                orbit->argp_rad + rates[1] * t_s + polar[1], place);
    j2_horizon_squared(place[0], place[1], place[2], J2_RADIUS_KM, 1.0, &horizon_squared);
    place[3] = sqrt(horizon_squared);
}

int main(void)
{
    /* Imager and Relay East of relays.csv */
    const Orbit imager = {7078.137, 0.001, 98.19 * DEGREE, 90.0 * DEGREE, 90.0 * DEGREE, 0.0};
    const Orbit relay = {42164.17, 0.0, 0.0, 0.0, 0.0, 20.0 * DEGREE};

    puts("minute  margin_km2  link");
    for (int minute = 0; minute <= 24 * 60; minute += 10) {
        double a[4], b[4], margin_km2;

        locate(&imager, 60.0 * minute, a);
        locate(&relay, 60.0 * minute, b);
        j2_segment_margin(a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3], J2_RADIUS_KM, &margin_km2);
        printf("%6d  %10.3e  %s\n", minute, margin_km2, margin_km2 > 0.0 ? "clear" : "blocked");
    }
    return 0;
}
