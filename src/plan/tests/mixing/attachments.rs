use super::*;

fn offset() -> Mat4 {
    Mat4::from_translation(0.2 * Vec3::Y) * Mat4::from_scale(Vec3::splat(0.3))
}

fn add_rider(yard: &mut Yard) -> AnimalId {
    yard.bench.spawn([50.0, 0.0, 0.0], Playback::looping(NOD))
}

fn attach(yard: &mut Yard, rider: AnimalId, mount: AnimalId) -> Result<()> {
    yard.bench.crowd.attach(rider, mount, HEAD, &offset().to_cols_array_2d())
}

fn rides(yard: &mut Yard, rider: AnimalId, mount: AnimalId) -> bool {
    let head = Mat4::from(affine(yard.bench.crowd.joint_transform(mount, HEAD)));
    Mat4::from(affine(yard.bench.crowd.transform(rider))).abs_diff_eq(head * offset(), 1e-5)
}

#[test]
fn riders_of_riders_follow_in_the_same_frame_in_whatever_order_they_were_attached() {
    let mut yard = Yard::playing(Playback::looping(ARC).turning());
    let [flea, monkey, mount] = [add_rider(&mut yard), add_rider(&mut yard), yard.animal];
    attach(&mut yard, flea, monkey).unwrap();
    attach(&mut yard, monkey, mount).unwrap();
    yard.bench.crowd.look_at(mount, Some([3.0; 3]), 0.2).unwrap();
    for frame in 0..20 {
        if frame == 10 {
            yard.bench.crowd.fade_to_pose(mount, &ragdoll(), &[], 0.3).unwrap();
        }
        yard.wait(0.07, 1);
        assert!(rides(&mut yard, monkey, mount) && rides(&mut yard, flea, monkey), "in frame {frame}");
    }
}

#[test]
fn a_ring_is_refused_and_a_rider_stays_where_it_is_detached_or_its_mount_goes() {
    let mut yard = Yard::playing(Playback::looping(STRIDE).root_motion());
    let [flea, monkey, mount] = [add_rider(&mut yard), add_rider(&mut yard), yard.animal];
    attach(&mut yard, monkey, mount).unwrap();
    attach(&mut yard, flea, monkey).unwrap();
    assert!(attach(&mut yard, mount, flea).is_err() && attach(&mut yard, flea, flea).is_err());
    yard.wait(0.1, 1);

    // The newcomer takes the monkey's index, and must inherit neither of its attachments.
    let left_at = yard.bench.crowd.transform(flea).unwrap();
    yard.bench.crowd.despawn(monkey).unwrap();
    let newcomer = add_rider(&mut yard);
    yard.wait(0.5, 2);
    assert_eq!(yard.bench.crowd.transform(flea).unwrap(), left_at);
    assert_eq!(yard.bench.crowd.transform(newcomer).unwrap(), placed([50.0, 0.0, 0.0]));

    attach(&mut yard, flea, mount).unwrap();
    assert!(rides(&mut yard, flea, mount));
    yard.bench.crowd.detach(flea).unwrap();
    yard.wait(0.5, 2);
    assert!(!rides(&mut yard, flea, mount) && !yard.bench.crowd.animals()[mount.0.index].is_mount());
}
