/* Floating point with structs passed by value: a ray tracer for shiny spheres. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { sphere_count = 9, width = 130, height = 100, deepest_bounce = 3 };

typedef struct {
  double x, y, z;
} vector;

struct sphere {
  vector centre;
  double radius;
  double shine;
};

static struct sphere spheres[sphere_count];

static vector add(vector a, vector b) {
  return (vector){a.x + b.x, a.y + b.y, a.z + b.z};
}
static vector subtract(vector a, vector b) {
  return (vector){a.x - b.x, a.y - b.y, a.z - b.z};
}
static vector scale(vector a, double k) {
  return (vector){a.x * k, a.y * k, a.z * k};
}
static double dot(vector a, vector b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
static vector normalise(vector a) {
  return scale(a, 1 / sqrt(dot(a, a)));
}

/* The nearest sphere along the ray, and how far away it is. */
static const struct sphere* intersect(vector origin, vector direction, double* distance) {
  const struct sphere* nearest = NULL;
  *distance = 1e30;
  for (int i = 0; i < sphere_count; i++) {
    vector to_centre = subtract(spheres[i].centre, origin);
    double along = dot(to_centre, direction);
    double inside =
        spheres[i].radius * spheres[i].radius - dot(to_centre, to_centre) + along * along;
    if (inside > 0) {
      double hit = along - sqrt(inside);
      if (hit > 1e-6 && hit < *distance) {
        *distance = hit;
        nearest = &spheres[i];
      }
    }
  }
  return nearest;
}

static double trace(vector origin, vector direction, int bounce) {
  double distance;
  const struct sphere* sphere = intersect(origin, direction, &distance);
  if (!sphere) {
    return 0.2 + 0.1 * direction.y;
  }
  vector point = add(origin, scale(direction, distance));
  vector normal = normalise(subtract(point, sphere->centre));
  vector to_light = normalise(subtract((vector){5, 9, -3}, point));
  double light = dot(normal, to_light);
  if (light < 0 || intersect(point, to_light, &distance)) {
    light = 0;
  }
  if (bounce == deepest_bounce) {
    return light;
  }
  vector reflected = subtract(direction, scale(normal, 2 * dot(direction, normal)));
  return (1 - sphere->shine) * light + sphere->shine * trace(point, reflected, bounce + 1);
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  for (int i = 0; i < sphere_count; i++) {
    vector centre = {i % 3 * 2.1 - 2.1, i / 3 * 1.9 - 1.9, 7 + i % 2};
    spheres[i] = (struct sphere){centre, 0.7 + 0.03 * i, 0.1 * i};
  }
  double brightness = 0;
  for (int frame = 0; frame < size; frame++) {
    vector eye = {frame % 100 * 0.0101, 0.013, 0};
    for (int row = 0; row < height; row++) {
      for (int column = 0; column < width; column++) {
        vector through = {(column - width / 2) / 100.0, (row - height / 2) / 100.0, 1};
        brightness += trace(eye, normalise(through), 0);
      }
    }
  }
  printf("brightness %.4f\n", brightness / (width * height));
  return 0;
}
