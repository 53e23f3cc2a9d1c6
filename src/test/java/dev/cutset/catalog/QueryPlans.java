package dev.cutset.catalog;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/** Has the database explain the very statements that the catalog sends, with their real parameters. */
final class QueryPlans implements BeanPostProcessor {
    interface Handler {
        Object handle(Method method, Object[] arguments) throws Throwable;
    }

    private static final ThreadLocal<List<String>> WANTED = new ThreadLocal<>();

    /** The plans, as they ran, of the queries that this makes. */
    List<String> of(Runnable queries) {
        WANTED.set(new ArrayList<>());
        try {
            queries.run();
            return WANTED.get();
        } finally {
            WANTED.remove();
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!(bean instanceof DataSource source)) {
            return bean;
        }
        return new DelegatingDataSource(source) {
            @Override
            public Connection getConnection() throws SQLException {
                return WANTED.get() == null ? super.getConnection() : explaining(super.getConnection());
            }
        };
    }

    private Connection explaining(Connection real) {
        return proxy(Connection.class, (method, arguments) -> {
            Object result = method.invoke(real, arguments);
            return result instanceof PreparedStatement query
                    ? explaining(query, real.prepareStatement("explain analyze " + arguments[0]))
                    : result;
        });
    }

    private PreparedStatement explaining(PreparedStatement query, PreparedStatement twin) {
        return proxy(PreparedStatement.class, (method, arguments) -> {
            if (method.invoke(twin, arguments) instanceof ResultSet lines) {
                StringBuilder plan = new StringBuilder();
                while (lines.next()) {
                    plan.append(lines.getString(1)).append('\n');
                }
                WANTED.get().add(plan.toString());
            }
            return method.invoke(query, arguments);
        });
    }

    static <T> T proxy(Class<T> type, Handler handler) {
        return type.cast(Proxy.newProxyInstance(
                QueryPlans.class.getClassLoader(), new Class<?>[] {type}, (_, method, arguments) -> {
                    try {
                        return handler.handle(method, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }
}
