struct Pass {
    void declare(sluice::Plan& plan) const;
    void draw(VkCommandBuffer cmd) const;
};
extern std::vector<Pass> passes;
extern VkEvent event;
