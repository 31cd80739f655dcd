// Testing against the host's occluders, which occluders.comp has reduced to the furthest depth of each tile.
#ifndef OCCLUSION_GLSL
#define OCCLUSION_GLSL

#include "view.glsl"
#include "work.glsl"

// The occluders of one view. Mirrors src/plan/records.rs.
struct OcclusionJob {
    // Takes normalised device coordinates to pixels of the depth image: a scale, and then an offset.
    vec4 pixel_from_device;
    // The image's width and height, and its sample count.
    uvec2 size;
    uint samples;
    // One, or minus one if depth is reversed. Tiles hold depths times this, so greater is always further.
    float depth_sign;
    // In `work_words`: the fine tiles and the coarse ones, row by row; and the count of hidden animals.
    uint fine;
    uint coarse;
    uint tally;
    // The most by which the image's format rounds a depth.
    float rounding;
    // The view's meshes, in `instances`; and their bounds, in `spheres`.
    uint first_instance;
    uint first_sphere;
    uint instance_count;
    uint padding;
};

layout(set = 0, binding = 1, std430) readonly buffer OcclusionJobs { OcclusionJob occlusion_jobs[]; };

const uint COARSE_TILE = OCCLUDER_TILE * OCCLUDER_TILE;

// How many tiles of this side there are in a row. Fine ones fill whole coarse ones.
uint tiles_across(OcclusionJob job, uint side) {
    return (job.size.x + COARSE_TILE - 1u) / COARSE_TILE * (COARSE_TILE / side);
}

// A box round some points, in normalised device coordinates.
struct Extent {
    vec3 least;
    vec3 most;
    // The least w in clip space. The box means nothing unless that is above zero.
    float nearest_w;
};

const Extent NO_EXTENT = Extent(vec3(1e30), vec3(-1e30), 1e30);

void extend(inout Extent extent, vec3 relative) {
    vec4 clip = projection.clip_from_relative * vec4(relative, 1.0);
    extent = Extent(min(extent.least, clip.xyz / clip.w), max(extent.most, clip.xyz / clip.w), min(extent.nearest_w, clip.w));
}

// Whether the occluders hide all of the hull of the points in `extent`, in every sample.
bool is_occluded(OcclusionJob job, Extent extent) {
    // This allows for the rounding of floats, in these sums and in the rasteriser's.
    const float DEPTH_SLACK = 1e-6;
    const float PIXEL_SLACK = 0.125;
    // Something wider than this many fine tiles is tested against the coarse ones.
    const uint MOST_FINE_TILES = 8u;

    if (!(extent.nearest_w > 0.0)) {
        return false;
    }
    float nearest = job.depth_sign > 0.0 ? extent.least.z : -extent.most.z;
    nearest -= job.rounding + DEPTH_SLACK * abs(nearest);
    vec4 corners = clamp(vec4(extent.least.xy, extent.most.xy), -1.0, 1.0) * job.pixel_from_device.xyxy + job.pixel_from_device.zwzw;
    vec2 last_pixel = vec2(job.size - 1u);
    uvec2 first = uvec2(clamp(min(corners.xy, corners.zw) - PIXEL_SLACK, vec2(0.0), last_pixel));
    uvec2 last = uvec2(clamp(max(corners.xy, corners.zw) + PIXEL_SLACK, vec2(0.0), last_pixel));

    bool is_large = any(greaterThan(last - first, uvec2(MOST_FINE_TILES * OCCLUDER_TILE)));
    uint side = is_large ? COARSE_TILE : OCCLUDER_TILE;
    uint across = tiles_across(job, side);
    for (uint y = first.y / side; y <= last.y / side; y++) {
        for (uint x = first.x / side; x <= last.x / side; x++) {
            if (!(nearest > uintBitsToFloat(work_words[(is_large ? job.coarse : job.fine) + y * across + x]))) {
                return false;
            }
        }
    }
    return true;
}

#endif
