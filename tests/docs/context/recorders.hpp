extern VkCommandBuffer previous_cmd, secondary_cmd;
extern std::vector<sluice::Recorder*> recorders;
void queue_up(const sluice::Batch& entry, std::span<sluice::Recorder* const> recorders);
