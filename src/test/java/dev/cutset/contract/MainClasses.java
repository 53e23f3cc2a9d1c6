package dev.cutset.contract;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.util.ClassUtils;

/** Finds classes by their package, so that nothing here has to name them. */
final class MainClasses {
    private MainClasses() {}

    /** Those of the package and its sub-packages, without the tests' own. */
    static List<Class<?>> under(String packageName) throws IOException {
        String folder = packageName.replace('.', '/') + "/";
        List<Class<?>> classes = new ArrayList<>();
        for (Resource file :
                new PathMatchingResourcePatternResolver().getResources("classpath*:" + folder + "**/*.class")) {
            String url = file.getURL().toString();
            if (!url.contains("/test-classes/")) {
                String path = url.substring(url.lastIndexOf(folder), url.length() - ".class".length());
                classes.add(ClassUtils.resolveClassName(path.replace('/', '.'), null));
            }
        }
        return classes;
    }
}
