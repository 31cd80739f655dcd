//! The fox's joints. At rest none is rotated, so every joint's axes are the model's.

use glam::{Vec3, vec3};

use crate::geometry::mesh::MIRROR;

/// The fox's own left is +X.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn of(point: Vec3) -> Self {
        if point.x < 0.0 { Self::Right } else { Self::Left }
    }

    /// Takes a vector from the left side to this one, or back.
    pub fn mirror(self, vector: Vec3) -> Vec3 {
        if self == Self::Left { vector } else { vector * MIRROR }
    }
}

/// A joint, named for the bone that it turns. Chains count from 0, outwards from the hips.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Joint {
    Root,
    Hips,
    Spine(usize),
    Neck(usize),
    Head,
    Jaw,
    Ear(Side),
    Tail(usize),
    Shoulder(Side),
    UpperArm(Side),
    Forearm(Side),
    Wrist(Side),
    FrontPaw(Side),
    Thigh(Side),
    Shin(Side),
    Hock(Side),
    HindPaw(Side),
}

use Joint::*;
use Side::{Left, Right};

pub const JOINT_COUNT: usize = Joint::ALL.len();
pub const SPINE: [Vec3; 3] = [vec3(0.0, 352.0, -100.0), vec3(0.0, 350.0, -15.0), vec3(0.0, 345.0, 70.0)];
pub const NECK: [Vec3; 2] = [vec3(0.0, 350.0, 155.0), vec3(0.0, 402.0, 207.0)];
pub const TAIL: [Vec3; 6] = [
    vec3(0.0, 345.0, -235.0),
    vec3(0.0, 326.0, -296.0),
    vec3(0.0, 294.0, -358.0),
    vec3(0.0, 264.0, -425.0),
    vec3(0.0, 246.0, -495.0),
    vec3(0.0, 243.0, -565.0),
];
const TAIL_TIP: Vec3 = vec3(0.0, 256.0, -640.0);

impl Joint {
    /// Every joint, parents before their children.
    #[rustfmt::skip]
    pub const ALL: [Self; 35] = [
        Root, Hips, Spine(0), Spine(1), Spine(2), Neck(0), Neck(1), Head, Jaw, Ear(Left), Ear(Right),
        Tail(0), Tail(1), Tail(2), Tail(3), Tail(4), Tail(5),
        Shoulder(Left), UpperArm(Left), Forearm(Left), Wrist(Left), FrontPaw(Left),
        Shoulder(Right), UpperArm(Right), Forearm(Right), Wrist(Right), FrontPaw(Right),
        Thigh(Left), Shin(Left), Hock(Left), HindPaw(Left),
        Thigh(Right), Shin(Right), Hock(Right), HindPaw(Right),
    ];

    pub fn index(self) -> usize {
        Self::ALL.iter().position(|&joint| joint == self).expect("no chain is that long")
    }

    /// Such as "Hips", "Tail1" or "Forearm.L".
    pub fn name(self) -> String {
        match self {
            Spine(link) => format!("Spine{}", link + 1),
            Neck(link) => format!("Neck{}", link + 1),
            Tail(link) => format!("Tail{}", link + 1),
            _ => format!("{self:?}").replace("(Left)", ".L").replace("(Right)", ".R"),
        }
    }

    pub fn parent(self) -> Option<Self> {
        Some(match self {
            Root => return None,
            Hips => Root,
            Spine(0) | Tail(0) | Thigh(_) => Hips,
            Spine(link) => Spine(link - 1),
            Neck(0) | Shoulder(_) => Spine(SPINE.len() - 1),
            Neck(link) => Neck(link - 1),
            Head => Neck(NECK.len() - 1),
            Jaw | Ear(_) => Head,
            Tail(link) => Tail(link - 1),
            UpperArm(side) => Shoulder(side),
            Forearm(side) => UpperArm(side),
            Wrist(side) => Forearm(side),
            FrontPaw(side) => Wrist(side),
            Shin(side) => Thigh(side),
            Hock(side) => Shin(side),
            HindPaw(side) => Hock(side),
        })
    }

    /// Where the joint is at rest, in model space.
    pub fn rest(self) -> Vec3 {
        match self {
            Root => Vec3::ZERO,
            Hips => vec3(0.0, 345.0, -175.0),
            Spine(link) => SPINE[link],
            Neck(link) => NECK[link],
            Head => vec3(0.0, 455.0, 248.0),
            Jaw => vec3(0.0, 442.0, 297.0),
            Ear(side) => side.mirror(vec3(39.0, 504.0, 264.0)),
            Tail(link) => TAIL[link],
            Shoulder(side) => side.mirror(vec3(37.0, 354.0, 118.0)),
            UpperArm(side) => side.mirror(vec3(45.0, 285.0, 165.0)),
            Forearm(side) => side.mirror(vec3(46.0, 200.0, 112.0)),
            Wrist(side) => side.mirror(vec3(40.0, 66.0, 126.0)),
            FrontPaw(side) => side.mirror(vec3(40.0, 17.0, 137.0)),
            Thigh(side) => side.mirror(vec3(40.0, 320.0, -190.0)),
            Shin(side) => side.mirror(vec3(54.0, 212.0, -138.0)),
            Hock(side) => side.mirror(vec3(50.0, 110.0, -236.0)),
            HindPaw(side) => side.mirror(vec3(50.0, 17.0, -222.0)),
        }
    }

    /// Where the joint's bone ends at rest.
    pub fn tip(self) -> Vec3 {
        match self {
            Head => vec3(0.0, 448.0, 405.0),
            Jaw => vec3(0.0, 430.0, 390.0),
            Ear(side) => side.mirror(vec3(83.0, 606.0, 272.0)),
            FrontPaw(_) | HindPaw(_) => self.rest() + vec3(0.0, -6.0, 34.0),
            _ => Self::ALL
                .iter()
                .find(|joint| joint.parent() == Some(self))
                .map_or(TAIL_TIP, |child| child.rest()),
        }
    }

    /// Where the joint is at rest, from its parent.
    pub fn offset(self) -> Vec3 {
        self.rest() - self.parent().map_or(Vec3::ZERO, Self::rest)
    }
}
