// The file that a made-up module stands on. Its loader gives it its contents.
export {};
