//! A ring of frames in flight. It hands out command buffers, submits them, and counts which have finished.

use ash::vk;

use super::{Device, Owned};
use crate::gpu::failure;
use crate::{Error, Result};

/// Command buffers and fences for the frames in flight, and the frame numbers that a renderer asks for.
#[derive(Debug)]
pub struct Frames {
    device: Device,
    slots: Vec<Slot>,
    /// The number of the last frame that was submitted, or 0.
    submitted: u64,
    /// The number of the last frame whose fence has been waited for, or 0.
    completed: u64,
}

/// The command buffer and fence of one frame in flight. Frame `n` uses slot `n % slots.len()`.
#[derive(Debug)]
struct Slot {
    pool: Owned<vk::CommandPool>,
    commands: vk::CommandBuffer,
    fence: Owned<vk::Fence>,
}

impl Slot {
    fn new(device: &Device, index: usize) -> Result<Self> {
        let raw = device.raw();
        let name = format!("frame slot {index}");
        let pool_info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.0.chosen.queue_family);
        // SAFETY: each object is made on this device from valid parameters, and has one owner.
        unsafe {
            let pool = device.own(&name, raw.create_command_pool(&pool_info, None))?;
            let buffer_info =
                vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
            let commands = raw.allocate_command_buffers(&buffer_info).map_err(failure(&name))?[0];
            device.name(commands, &name);
            let fence = device.own(&name, raw.create_fence(&vk::FenceCreateInfo::default(), None))?;
            Ok(Self { pool, commands, fence })
        }
    }
}

impl Frames {
    /// Creates a ring that lets `in_flight` frames be recorded or running at once.
    ///
    /// # Errors
    /// [`Error::Argument`] if `in_flight` is zero, or a failure of Vulkan.
    pub fn new(device: &Device, in_flight: usize) -> Result<Self> {
        if in_flight == 0 {
            return Err(Error::Argument("at least one frame must be in flight".into()));
        }
        let slots = (0..in_flight).map(|index| Slot::new(device, index)).collect::<Result<_>>()?;
        Ok(Self { device: device.clone(), slots, submitted: 0, completed: 0 })
    }

    /// Waits for a free command buffer, and begins it.
    ///
    /// # Errors
    /// As [`Frames::wait`].
    pub fn begin(&mut self) -> Result<Recording<'_>> {
        let number = self.submitted + 1;
        self.wait_for(number.saturating_sub(self.slots.len() as u64))?;
        let raw = self.device.raw();
        let slot = &self.slots[self.slot_of(number)];
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the slot's last frame has completed.
        unsafe {
            raw.reset_fences(&[*slot.fence])
                .and_then(|()| raw.reset_command_pool(*slot.pool, vk::CommandPoolResetFlags::empty()))
                .and_then(|()| raw.begin_command_buffer(slot.commands, &once))
                .map_err(failure("a frame"))?;
        }
        Ok(Recording(self))
    }

    /// Waits for every frame that was submitted, and returns the number of the last.
    ///
    /// # Errors
    /// [`Error::Validation`] if the validation layer has said anything, or a failure of Vulkan.
    pub fn wait(&mut self) -> Result<u64> {
        self.wait_for(self.submitted)?;
        Ok(self.completed)
    }

    /// Waits for every frame up to and including `number`, and then reports validation messages.
    fn wait_for(&mut self, number: u64) -> Result<()> {
        while self.completed < number {
            let fence = *self.slots[self.slot_of(self.completed + 1)].fence;
            // SAFETY: the fence was submitted with that frame, and has not been reset since.
            unsafe { self.device.raw().wait_for_fences(&[fence], true, u64::MAX) }
                .map_err(failure("a frame"))?;
            self.completed += 1;
        }
        self.device.validation().check()
    }

    fn slot_of(&self, number: u64) -> usize {
        (number % self.slots.len() as u64) as usize
    }
}

/// A frame that is being recorded. If it is dropped, nothing runs and the next frame takes its number.
#[derive(Debug)]
#[must_use = "nothing runs until the frame is submitted"]
pub struct Recording<'a>(&'a mut Frames);

impl Recording<'_> {
    /// Returns the frame's command buffer, which is recording and outside a render pass to begin with.
    pub fn commands(&self) -> vk::CommandBuffer {
        self.0.slots[self.slot()].commands
    }

    /// Returns the frame's number. The first frame is 1.
    pub fn number(&self) -> u64 {
        self.0.submitted + 1
    }

    /// Returns the number of the last frame that is known to have completed, or 0.
    pub fn completed(&self) -> u64 {
        self.0.completed
    }

    /// Returns the frame's place in the ring, for indexing whatever else is kept for each frame in flight.
    pub fn slot(&self) -> usize {
        self.0.slot_of(self.number())
    }

    /// Ends the command buffer and submits it.
    ///
    /// # Errors
    /// [`Error::Validation`] if the validation layer has said anything, in which case commands that
    /// it faulted while they were recorded are not run; or a failure of Vulkan.
    pub fn submit(self) -> Result<()> {
        self.submit_with(vk::SubmitInfo::default())
    }

    /// Does what [`Self::submit`] does, waiting for and signalling the semaphores in `semaphores`.
    pub(super) fn submit_with(self, semaphores: vk::SubmitInfo<'_>) -> Result<()> {
        let commands = [self.commands()];
        let fence = *self.0.slots[self.slot()].fence;
        let device = &self.0.device;
        // SAFETY: `begin` began the command buffer.
        unsafe { device.raw().end_command_buffer(commands[0]) }.map_err(failure("a frame"))?;
        device.validation().check()?;
        let queue = device.queue();
        // SAFETY: the lock gives this thread the queue, and `begin` reset the fence.
        unsafe { device.raw().queue_submit(*queue, &[semaphores.command_buffers(&commands)], fence) }
            .map_err(failure("a frame"))?;
        self.0.submitted += 1;
        device.validation().check()
    }
}
