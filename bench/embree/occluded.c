// Times rtcOccluded1 on one thread. Usage: occluded OPAQUE SEE_THROUGH RAYS ANSWERS
// The first two files hold nine floats a triangle, and the third seven a ray: origin, direction and reach.
// Each line on standard input traces all rays once, writes a byte for each, and prints the seconds of CPU time.
#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { CLEAR, BLOCKED, DIMMED };
static unsigned char *answers;

static float *readFloats(const char *path, size_t *count) {
  FILE *file = fopen(path, "rb");
  if (!file) perror(path), exit(1);
  fseek(file, 0, SEEK_END);
  *count = ftell(file) / sizeof(float);
  rewind(file);
  // Embree reads a whole vector at the last vertex.
  float *values = calloc(*count + 4, sizeof(float));
  if (!values || fread(values, sizeof(float), *count, file) != *count) perror(path), exit(1);
  fclose(file);
  return values;
}

// Embree has no materials, so a ray only notes a see-through triangle and goes on.
static void noteAndPass(const struct RTCFilterFunctionNArguments *arguments) {
  answers[((struct RTCRay *)arguments->ray)->id] = DIMMED;
  arguments->valid[0] = 0;
}

static void addTriangles(RTCDevice device, RTCScene scene, const char *path, RTCFilterFunctionN filter) {
  size_t floats;
  float *corners = readFloats(path, &floats);
  if (floats == 0) return;
  RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
  rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, corners, 0, 12, floats / 3);
  unsigned *indices = rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 12, floats / 9);
  for (size_t i = 0; i < floats / 3; i++) indices[i] = i;
  rtcSetGeometryBuildQuality(mesh, RTC_BUILD_QUALITY_HIGH);
  if (filter) rtcSetGeometryOccludedFilterFunction(mesh, filter);
  rtcCommitGeometry(mesh);
  rtcAttachGeometry(scene, mesh);
}

static void traceAll(RTCScene scene, const float *rays, size_t count) {
#if RTC_VERSION_MAJOR < 4
  struct RTCIntersectContext context;
  rtcInitIntersectContext(&context);
#endif
  for (size_t i = 0; i < count; i++, rays += 7) {
    struct RTCRay ray = {
        .org_x = rays[0], .org_y = rays[1], .org_z = rays[2], .dir_x = rays[3], .dir_y = rays[4], .dir_z = rays[5],
        .tfar = rays[6], .mask = ~0u, .id = i,
    };
#if RTC_VERSION_MAJOR < 4
    rtcOccluded1(scene, &context, &ray);
#else
    rtcOccluded1(scene, &ray, NULL);
#endif
    answers[i] = ray.tfar < 0 ? BLOCKED : answers[i];
  }
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  RTCDevice device = rtcNewDevice("threads=1");
  RTCScene scene = rtcNewScene(device);
  rtcSetSceneBuildQuality(scene, RTC_BUILD_QUALITY_HIGH);
  addTriangles(device, scene, argv[1], NULL);
  addTriangles(device, scene, argv[2], noteAndPass);
  rtcCommitScene(scene);
  if (rtcGetDeviceError(device) != RTC_ERROR_NONE) return fputs("Embree could not build the scene\n", stderr), 1;

  size_t floats;
  const float *rays = readFloats(argv[3], &floats);
  answers = calloc(floats / 7 + 1, 1);
  while (getchar() == '\n') {
    const clock_t start = clock();
    traceAll(scene, rays, floats / 7);
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    FILE *file = fopen(argv[4], "wb");
    if (!file || fwrite(answers, 1, floats / 7, file) != floats / 7 || fclose(file)) return perror(argv[4]), 1;
    printf("%.9f\n", seconds);
    fflush(stdout);
  }
  return 0;
}
