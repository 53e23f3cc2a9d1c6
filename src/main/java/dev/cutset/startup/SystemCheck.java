package dev.cutset.startup;

import dev.cutset.chore.StartRefusedException;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.context.ApplicationListener;

/** Refuses Windows, where a directory cannot be synced, before anything has been written. */
final class SystemCheck implements ApplicationListener<ApplicationEnvironmentPreparedEvent> {
    @Override
    public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
        if (event.getEnvironment().getProperty("os.name", "").startsWith("Windows")) {
            throw new StartRefusedException(
                    "Windows is not supported. Run Cutset on Linux, or under WSL 2 with its data outside /mnt.");
        }
    }
}
